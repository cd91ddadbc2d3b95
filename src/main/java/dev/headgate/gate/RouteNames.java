package dev.headgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.wire.Ranges;
import dev.headgate.wire.RequestEvent;

/** A caller's route may be any text. These make it one that an event can carry and a decision can name. */
final class RouteNames {
    private RouteNames() {}

    /** Applied on arrival, so that a request is classed under the name by which it is reported. */
    static String bounded(String route) {
        if (route.length() <= Ranges.MAX_NAME) {
            return route.isEmpty() ? RequestEvent.DEFAULT_ROUTE : route;
        }
        boolean splitsPair = Character.isHighSurrogate(route.charAt(Ranges.MAX_NAME - 1));
        return route.substring(0, splitsPair ? Ranges.MAX_NAME - 1 : Ranges.MAX_NAME);
    }

    /** Half a surrogate pair is not Unicode, and parsers refuse it as a field's name, which it is in a decision. */
    static String wellFormed(String route) {
        for (int i = 0; i < route.length(); i++) {
            if (Character.isSurrogate(route.charAt(i))) {
                return new String(route.getBytes(UTF_8), UTF_8);
            }
        }
        return route;
    }
}
