package dev.headgate.gate.adapter;

import dev.headgate.gate.Criticality;
import dev.headgate.gate.Gate;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Json;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An operator's request to change a gate, as Actuator, the status servlet and the proxy take it. Nothing is changed unless all
 * of it is good.
 *
 * @param pin critical, normal, sheddable, exempt or none
 */
public record Controls(
        @Nullable String enforce,
        @Nullable String route,
        @Nullable String pin,
        @Nullable String objective) {

    /** The longest body. */
    public static final int MAX_BYTES = 8192;

    private static final List<String> FIELDS = List.of("enforce", "route", "pin", "objective");
    private static final List<String> PINS = List.of("critical", "normal", "sheddable", "exempt", "none");

    /** @throws BadInputException if it is not an object with those fields */
    public static Controls read(byte[] json) {
        if (json.length > MAX_BYTES) {
            throw new BadInputException("the body is longer than " + MAX_BYTES + " bytes");
        }
        Map<String, Object> fields = Json.readObject(json, 0, json.length, Json::tree);
        for (String name : fields.keySet()) {
            if (!FIELDS.contains(name)) {
                throw new BadInputException(BadInputException.quote(name) + " is not one of " + FIELDS);
            }
        }
        Function<String, @Nullable String> text =
                name -> fields.containsKey(name) ? String.valueOf(fields.get(name)) : null;
        return new Controls(text.apply("enforce"), text.apply("route"), text.apply("pin"), text.apply("objective"));
    }

    /** @throws BadInputException naming the field that is wrong */
    public void applyTo(Gate gate) {
        if ((route == null) != (pin == null && objective == null) || (enforce == null && route == null)) {
            throw new BadInputException("give enforce, or a route with its pin or objective");
        }
        requireOneOf("enforce", enforce, List.of("true", "false"));
        requireOneOf("pin", pin, PINS);
        if (objective != null && "none".equals(pin)) {
            throw new BadInputException("a pin of none takes the objective away too, so give one or the other");
        }
        if (route != null) {
            try {
                pin(gate, route);
            } catch (IllegalArgumentException e) {
                throw new BadInputException(String.valueOf(e.getMessage()));
            }
        }
        if (enforce != null) {
            gate.enforce(enforce.equals("true"));
        }
    }

    private static void requireOneOf(String field, @Nullable String value, List<String> allowed) {
        if (value != null && !allowed.contains(value)) {
            throw new BadInputException(field + " is " + BadInputException.quote(value) + ", not one of " + allowed);
        }
    }

    private void pin(Gate gate, String name) {
        if (objective != null) {
            gate.pin(name, Duration.ofNanos(Math.round(Durations.parse(objective) * 1e9)));
        }
        if (pin != null) {
            switch (pin) {
                case "none" -> gate.unpin(name);
                case "exempt" -> gate.exempt(name);
                default -> gate.pin(name, Criticality.valueOf(pin.toUpperCase(Locale.ROOT)));
            }
        }
    }
}
