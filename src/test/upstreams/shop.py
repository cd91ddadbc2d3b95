"""A server for gunicorn, with a pool of four connections. DATABASE and PARTNER name what it uses."""
import os
import queue
import urllib.request

import psycopg2

pool = queue.Queue()
for _ in range(4):
    connection = psycopg2.connect(os.environ["DATABASE"])
    connection.autocommit = True
    pool.put(connection)
direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def app(environ, start_response):
    if environ["PATH_INFO"] == "/orders":
        connection = pool.get()
        try:
            connection.cursor().execute("select pg_sleep(0.05)")
        finally:
            pool.put(connection)
    elif environ["PATH_INFO"] == "/quote":
        direct.open(os.environ["PARTNER"], timeout=10).read()
    start_response("200 OK", [("Content-Length", "2")])
    return [b"ok"]
