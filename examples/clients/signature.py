"""Usage: python3 signature.py FILE [URL]"""

import json
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

url = sys.argv[2] if len(sys.argv) > 2 else "http://127.0.0.1:7070"
body = json.dumps({"document": Path(sys.argv[1]).read_text(encoding="utf-8")})
request = Request(
    f"{url}/signature", body.encode(), {"Content-Type": "application/json"}
)

try:
    with urlopen(request, timeout=5) as reply:
        print(json.load(reply)["signature"])
except HTTPError as error:
    problem = json.load(error)
    sys.exit(f"{problem['code']}: {problem['detail']}")
