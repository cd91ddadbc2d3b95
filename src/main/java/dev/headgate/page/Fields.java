package dev.headgate.page;

import java.util.List;
import java.util.Map;

/** A JSON object that is held as maps and lists. What is absent reads as empty, or as NaN. */
record Fields(Map<?, ?> map) {
    boolean has(String name) {
        return map.containsKey(name);
    }

    Fields object(String name) {
        return new Fields(map.get(name) instanceof Map<?, ?> inner ? inner : Map.of());
    }

    List<Fields> list(String name) {
        return map.get(name) instanceof List<?> list
                ? list.stream()
                        .map(each -> new Fields(each instanceof Map<?, ?> inner ? inner : Map.of()))
                        .toList()
                : List.of();
    }

    String text(String name) {
        return has(name) ? String.valueOf(map.get(name)) : "";
    }

    double number(String name) {
        return map.get(name) instanceof Number number ? number.doubleValue() : Double.NaN;
    }

    boolean flag(String name) {
        return map.get(name) instanceof Boolean flag && flag;
    }
}
