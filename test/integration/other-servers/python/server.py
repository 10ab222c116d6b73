"""Usage: PYTHONPATH=examples/clients python server.py SERVICE_URL"""

import asyncio
import socket
import sys
from collections.abc import AsyncGenerator
from contextlib import asynccontextmanager

import strawberry
import uvicorn
from graphql import GraphQLError
from graphql_signature import (
    SignatureExtension,
    SignatureExtensionSync,
    SignatureService,
    current_signature,
)
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route, WebSocketRoute
from strawberry.asgi import GraphQL
from strawberry.extensions import SchemaExtension
from strawberry.schema.config import StrawberryConfig

service = SignatureService(sys.argv[1])
tracer = TracerProvider().get_tracer("server")
persisted = {}


@strawberry.type
class Query:
    @strawberry.field
    def hello(self, name: str | None = None) -> str | None:
        return f"hi {name}"

    @strawberry.field
    async def slow(self) -> int | None:
        await asyncio.sleep(0.25)
        return 1

    @strawberry.field
    def broken(self) -> int | None:
        raise GraphQLError("broken")

    @strawberry.field
    def signature(self) -> str | None:
        return current_signature.get()

    @strawberry.field
    def span_attribute(self) -> str | None:
        return trace.get_current_span().attributes.get("graphql_signature.signature")


@strawberry.type
class Subscription:
    @strawberry.subscription
    async def count(self) -> AsyncGenerator[int | None, None]:
        for number in (1, 2, 3):
            yield number
        await asyncio.Future()


class PersistedQueries(SchemaExtension):
    """Strawberry has none of its own."""

    def on_operation(self):
        context = self.execution_context
        if extension := (context.operation_extensions or {}).get("persistedQuery"):
            key = extension["sha256Hash"]
            context.query = persisted[key] = context.query or persisted.get(key)
            if not context.query:
                raise GraphQLError("PersistedQueryNotFound")
        yield


def schema_with(extension):
    return strawberry.Schema(
        Query,
        subscription=Subscription,
        extensions=[lambda: extension(service), PersistedQueries],
        config=StrawberryConfig(batching_config={"max_operations": 10}),
    )


sync_schema = schema_with(SignatureExtensionSync)


def execute_sync(request):
    query = request.query_params["query"]
    result = sync_schema.execute_sync(query, context_value={"request": request})
    return JSONResponse({"data": result.data})


@asynccontextmanager
async def lifespan(_app):
    yield
    service.close()


view = GraphQL(schema_with(SignatureExtension))
routes = [
    Route("/graphql", view),
    WebSocketRoute("/graphql", view),
    Route("/sync", execute_sync),
]
app = Starlette(routes=routes, lifespan=lifespan)


async def traced_app(scope, receive, send):
    with tracer.start_as_current_span("request"):
        await app(scope, receive, send)


listener = socket.create_server(("127.0.0.1", 0))
print(f"listening at http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
uvicorn.Server(uvicorn.Config(traced_app, log_level="warning")).run([listener])
