"""The routes and the phone page. Its interface is the HTTP one, in docs/http.md."""
