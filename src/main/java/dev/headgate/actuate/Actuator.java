package dev.headgate.actuate;

import dev.headgate.wire.Decision;
import java.io.IOException;
import java.util.Map;

/** A server whose limits are set from outside. One thread uses it. */
public interface Actuator {

    /** Makes the server obey these decisions, by node, and verifies it. What none covers gets its own limits back. */
    void apply(Map<String, Decision> decisions) throws IOException;

    /** For messages. */
    String name();
}
