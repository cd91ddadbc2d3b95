package dev.headgate.control;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Ranges;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;

/** Routes that the operator has placed, whatever they cost. */
public record Pins(Set<String> critical, Set<String> sheddable, Set<String> exempt) {
    public static final Pins NONE = new Pins(Set.of(), Set.of(), Set.of());

    public Pins {
        Set<String> seen = new HashSet<>();
        for (String route :
                Stream.of(critical, sheddable, exempt).flatMap(Set::stream).toList()) {
            Ranges.name("a pinned route", route);
            if (!seen.add(route)) {
                throw new BadInputException(
                        BadInputException.quote(route) + " is more than one of critical, sheddable and exempt");
            }
        }
    }

    boolean holds(String route) {
        return critical.contains(route) || sheddable.contains(route);
    }
}
