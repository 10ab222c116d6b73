"""Signs a Strawberry server's operations, and reports them to graphql-signature.

Copy this file, install opentelemetry-api, and add the extension:

    service = SignatureService("http://127.0.0.1:7070")
    schema = strawberry.Schema(Query, extensions=[lambda: SignatureExtension(service)])

With a synchronous view, as in Flask, use SignatureExtensionSync. Call service.close()
at shutdown, such as at the end of the ASGI lifespan, to send the last reports.

Resolvers and log filters read current_signature.get(), which is None if there is no
signature. The active span gets the attribute graphql_signature.signature.
"""

import asyncio
import hashlib
import json
import logging
import threading
import time
from collections import deque
from contextvars import ContextVar
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from graphql import OperationType, get_operation_ast, print_ast
from opentelemetry import trace
from strawberry.extensions import SchemaExtension

SIGN_TIMEOUT_SECONDS = 0.5
REPORT_TIMEOUT_SECONDS = 5
SHUTDOWN_TRIES = 8
SHUTDOWN_RETRY_SECONDS = 0.25
MAX_CACHED = 1000
MAX_QUEUE_BYTES = 8_000_000
MAX_BODY_BYTES = 200_000
CLIENT_HEADERS = ("apollographql-client", "graphql-client", "x-graphql-client")

current_signature = ContextVar("graphql_signature", default=None)
logger = logging.getLogger("graphql_signature")


class SignatureService:
    """The cache of signatures and the queue of reports. Make one for the process."""

    def __init__(self, url):
        self._url = url.rstrip("/")
        self._lock = threading.Lock()
        self._cache = {}
        self._queue = deque()
        self._queue_bytes = 0
        self._dropped = 0
        self._is_down = False
        self._logged_causes = set()
        self._closing = threading.Event()
        self._sender = None

    def sign(self, query, operation_name, *, wait=True):
        """Returns the signature or None. Without `wait`, a miss raises KeyError."""
        body = json.dumps({"query": query, "operationName": operation_name}).encode()
        key = hashlib.sha256(body).digest()
        with self._lock:
            if key in self._cache:
                # Moving it to the end keeps the least recently used entry first.
                self._cache[key] = self._cache.pop(key)
                return self._cache[key]
        # Only the sender finds out that the service is back, so no request waits twice.
        if self._is_down:
            return None
        if not wait:
            raise KeyError(key)
        # A trial is not counted. The operation counts once, when it is reported.
        headers = {
            "Content-Type": "application/json",
            "x-graphql-signature-trial": "true",
        }
        reply = self._post("/signature", body, headers, SIGN_TIMEOUT_SECONDS)
        if reply is None:
            return None
        with self._lock:
            self._cache[key] = reply.get("signature")
            if len(self._cache) > MAX_CACHED:
                del self._cache[next(iter(self._cache))]
        return reply.get("signature")

    def report(self, record):
        line = json.dumps(record).encode() + b"\n"
        with self._lock:
            if self._queue_bytes + len(line) > MAX_QUEUE_BYTES:
                self._dropped += 1
            else:
                self._queue.append(line)
                self._queue_bytes += len(line)
            # It starts here because a thread does not survive the fork of a worker.
            if not (self._sender and self._sender.is_alive()):
                self._sender = threading.Thread(target=self._run, daemon=True)
                self._sender.start()

    def close(self):
        """Sends the remaining reports, and waits a few seconds at most."""
        self._closing.set()
        if self._sender:
            self._sender.join(REPORT_TIMEOUT_SECONDS)

    def _run(self):
        while not self._closing.wait(1):
            self._send_all()
        for _ in range(SHUTDOWN_TRIES):
            self._send_all()
            if not (self._queue or self._dropped):
                return
            time.sleep(SHUTDOWN_RETRY_SECONDS)

    def _send_all(self):
        while self._send_batch():
            pass

    def _send_batch(self):
        """Returns whether to send another at once. A failed batch stays queued."""
        lines, size = [], 0
        with self._lock:
            dropped = self._dropped
            for line in self._queue:
                if lines and size + len(line) > MAX_BODY_BYTES:
                    break
                lines.append(line)
                size += len(line)
            has_more = len(lines) < len(self._queue)
        if not (lines or dropped):
            return False
        body = b"".join(lines)
        if dropped:
            body += b'{"graphql_signature_dropped":%d}\n' % dropped
        headers = {"Content-Type": "application/x-ndjson"}
        reply = self._post("/outcomes", body, headers, REPORT_TIMEOUT_SECONDS)
        if reply is None:
            return False
        self._is_down = False
        with self._lock:
            for _ in lines:
                self._queue.popleft()
            self._queue_bytes -= size
            self._dropped += -dropped if reply else len(lines)
        for cause in reply.get("rejectedBy", ["Refused"]):
            if cause not in self._logged_causes:
                self._logged_causes.add(cause)
                logger.warning("graphql-signature rejected reports: %s", cause)
        return has_more

    def _post(self, path, body, headers, timeout):
        """Returns the reply, {} if it was refused for good, or None in an outage."""
        try:
            request = Request(self._url + path, body, headers)
            with urlopen(request, timeout=timeout) as response:
                return json.load(response)
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, HTTPError) and error.code < 500 and error.code != 429:
                return {}
            with self._lock:
                was_down, self._is_down = self._is_down, True
            if not was_down:
                logger.warning("graphql-signature is unavailable: %s", error)
            return None


class SignatureExtensionSync(SchemaExtension):
    def __init__(self, service):
        self._service = service
        self._is_reported = False

    def on_operation(self):
        self._start = time.perf_counter()
        current_signature.set(None)
        has_raised = True
        try:
            yield
            has_raised = False
        finally:
            self._report(has_raised)

    def on_parse(self):
        yield
        self._publish(self._service.sign(*self._operation()))

    def on_execute(self):
        yield
        # A subscription counts when it starts, since it may never end. Strawberry
        # records a failure to start just after this hook, so the report comes next.
        if self._is_subscription():
            asyncio.get_running_loop().call_soon(self._report)

    def _publish(self, signature):
        current_signature.set(signature)
        if signature:
            span = trace.get_current_span()
            span.set_attribute("graphql_signature.signature", signature)

    def _operation(self):
        context = self.execution_context
        # An extension for persisted queries may supply only the parsed document.
        document = context.graphql_document
        query = context.query or (document and print_ast(document))
        return query, context.operation_name

    def _is_subscription(self):
        context = self.execution_context
        document = context.graphql_document
        operation = document and get_operation_ast(document, context.operation_name)
        return bool(operation) and operation.operation is OperationType.SUBSCRIPTION

    def _report(self, has_raised=False):
        if self._is_reported:
            return
        self._is_reported = True
        context = self.execution_context
        query, name = self._operation()
        # Nothing ran without a document, as in a persisted query's handshake.
        if not query:
            return
        errors = getattr(context.result, "errors", None) or context.pre_execution_errors
        record = {"query": query, "operationName": name, **_client(context.context)}
        record["errors"] = len(errors) if errors else int(has_raised)
        if not self._is_subscription():
            record["duration_ms"] = round((time.perf_counter() - self._start) * 1000, 3)
        if context.graphql_document is None:
            record["status"] = 400
        self._service.report(record)


class SignatureExtension(SignatureExtensionSync):
    """Asks for signatures on a thread, so that the event loop never waits."""

    async def on_parse(self):
        yield
        try:
            signature = self._service.sign(*self._operation(), wait=False)
        except KeyError:
            signature = await asyncio.to_thread(self._service.sign, *self._operation())
        self._publish(signature)


def _client(context):
    # A browser cannot set a WebSocket's headers, so it sends them in the first message.
    params = _member(context, "connection_params")
    sent = getattr(_member(context, "request"), "headers", None)
    for headers in sent, params, _member(params, "headers"):
        if not hasattr(headers, "get"):
            continue
        for prefix in CLIENT_HEADERS:
            name = headers.get(f"{prefix}-name")
            if name and isinstance(name, str):
                version = headers.get(f"{prefix}-version")
                version = version if isinstance(version, str) else None
                return {"client_name": name, "client_version": version}
    return {}


def _member(owner, name):
    return owner.get(name) if isinstance(owner, dict) else getattr(owner, name, None)
