"""The API over JSON-RPC 2.0, for hosts in other languages. See docs/serving.md."""
