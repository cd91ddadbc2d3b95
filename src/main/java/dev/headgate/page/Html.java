package dev.headgate.page;

import java.util.List;
import java.util.stream.Collectors;

/** Markup. Text becomes part of it only by being escaped, so a user's names cannot add any. */
public final class Html {
    public static final Html NONE = new Html("");

    private final String markup;

    private Html(String markup) {
        this.markup = markup;
    }

    /** {@code content} is markup, lists of it, or anything else, which is taken as text. */
    public static Html of(Object... content) {
        StringBuilder markup = new StringBuilder();
        for (Object part : content) {
            markup.append(
                    part instanceof Html html
                            ? html.markup
                            : part instanceof List<?> list
                                    ? list.stream().map(each -> of(each).markup).collect(Collectors.joining())
                                    : escape(String.valueOf(part)));
        }
        return new Html(markup.toString());
    }

    /** {@code opening} is the tag's name and any attributes, and must hold nothing from outside. */
    public static Html tag(String opening, Object... content) {
        return new Html("<" + opening + ">" + of(content) + "</" + opening.split(" ", 2)[0] + ">");
    }

    /** It scrolls sideways where the screen is narrow. */
    public static Html table(String id, List<?> header, List<? extends List<?>> rows) {
        return tag(
                "div class=\"scroll\"",
                tag(
                        "table id=\"" + id + "\"",
                        row("th", header),
                        rows.stream().map(cells -> row("td", cells)).toList()));
    }

    private static Html row(String cell, List<?> cells) {
        return tag("tr", cells.stream().map(each -> tag(cell, each)).toList());
    }

    public static String escape(String text) {
        return text.codePoints()
                .mapToObj(point -> switch (point) {
                    case '&' -> "&amp;";
                    case '<' -> "&lt;";
                    case '>' -> "&gt;";
                    case '"' -> "&quot;";
                    // Half a surrogate pair cannot be encoded.
                    default -> Character.getType(point) == Character.SURROGATE ? "?" : Character.toString(point);
                })
                .collect(Collectors.joining());
    }

    @Override
    public String toString() {
        return markup;
    }
}
