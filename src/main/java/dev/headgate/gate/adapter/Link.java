package dev.headgate.gate.adapter;

import dev.headgate.wire.Event;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/** The way to the agent. One thread uses it, and never a request's. */
public interface Link extends AutoCloseable {

    /** Sends what it can, and hands over any decisions that have come. Throws if the events did not get away. */
    void exchange(List<Event> events, Consumer<byte[]> decisions) throws IOException;

    /** Events found, since the last call, to have been lost after {@link #exchange} had returned. */
    default long takeLost() {
        return 0;
    }

    @Override
    default void close() {}
}
