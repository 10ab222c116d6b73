"""Run beside the package that openapi-python-client makes of openapi.yaml."""

import json
import sys

from api import Client
from api.api.signatures import normalize, normalize_batch, signature
from api.models import (
    NormalizeResult,
    OperationRequest,
    Problem,
    SignatureResult,
)

client = Client(base_url=sys.argv[1])
one = signature.sync(client=client, body=OperationRequest(document="{ b a }"))
text = normalize.sync(client=client, body=OperationRequest(query="{ b a }"))
failure = signature.sync(client=client, body=OperationRequest(document="{"))
requests = [OperationRequest(document="{ c }"), OperationRequest(document_id="7")]
batch = normalize_batch.sync(client=client, body=requests)

assert isinstance(one, SignatureResult)
assert isinstance(text, NormalizeResult)
assert isinstance(failure, Problem)
assert isinstance(batch, list)
items = [i.normalized if isinstance(i, NormalizeResult) else i.code for i in batch]
print(json.dumps([one.signature, text.normalized, failure.code, *items]))
