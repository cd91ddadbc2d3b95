/**
 * A reverse proxy for one upstream, with a gate in its path. A client's connection or stream, and its upstream's, both carry
 * Netty's HTTP objects, and one event loop serves both. So an {@code Exchange} knows neither protocol, and needs no lock.
 */
@NullMarked
package dev.headgate.proxy;

import org.jspecify.annotations.NullMarked;
