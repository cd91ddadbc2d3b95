package dev.headgate.proxy;

import io.netty.util.concurrent.Future;

/** The way to the upstream in one protocol, from one event loop. */
interface Upstream {
    /** {@code fresh} asks for a connection that has not been idle, and {@code onlyHttp2} for no other protocol. */
    Future<Lease> open(boolean fresh, boolean onlyHttp2);
}
