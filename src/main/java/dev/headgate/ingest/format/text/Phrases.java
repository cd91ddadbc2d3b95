package dev.headgate.ingest.format.text;

import dev.headgate.ingest.format.row.Dialect;
import dev.headgate.ingest.format.row.Field;
import dev.headgate.ingest.format.row.Parsed;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.row.Vocabulary;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The words in which frameworks log a request, anywhere in a line. The time is the logger's, before or after them. */
final class Phrases {
    private static final String METHOD = "(?<method>GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)";
    private static final String PATH = "(?<path>(?:/|http)[^\\s\"]*+)";
    private static final String QUOTED = "\"" + METHOD + " " + PATH + "(?: HTTP/[\\d.]{1,3})?\" {1,2}";
    private static final String STATUS = "(?<status>\\d{3}|-)";
    private static final String BYTES = "(?<bytes>\\d{1,15}|-)";
    private static final String MILLIS = "(?<duration>[\\d.]{1,20}|-) ?ms\\b";

    private static final Field UNANSWERED = Vocabulary.builtIn("status");

    private static final List<Phrase> ALL = List.of(
            phrase(
                    "OpenStack WSGI",
                    1,
                    "\" status: ",
                    QUOTED + "status: " + STATUS + " {1,2}len: " + BYTES
                            + "(?: microversion: \\S{1,20})? time: (?<duration>[\\d.]{1,30})$"),
            phrase("OpenStack WSGI", 1, "", QUOTED + STATUS + " " + BYTES + " (?<duration>\\d{1,6}\\.\\d{6,7})$"),
            phrase(
                    "Gin",
                    Double.NaN,
                    "[GIN] 2",
                    "\\| *+" + STATUS
                            + " *+\\| *+(?<duration>\\d[^\\s|]{1,30}) *+\\|[^|]{0,60}\\| *+(?<method>[A-Z]{3,10}) ++\"?"
                            + PATH),
            uwsgi("msecs", 1e-3),
            uwsgi("micros", 1e-6),
            // Its tiny and short formats, then dev.
            phrase(
                    "morgan",
                    1e-3,
                    "",
                    METHOD + " " + PATH + "(?: HTTP/[\\d.]{1,3})? " + STATUS + " " + BYTES + " - " + MILLIS),
            phrase(
                    "morgan",
                    1e-3,
                    "",
                    METHOD + " " + PATH + " " + STATUS + " (?:- )??" + MILLIS + "(?: - " + BYTES + ")?"));

    /** @param mark what only its requests have, so that a line with it and no match is damaged; or empty */
    private record Phrase(Dialect dialect, String mark, Pattern pattern, List<Field> fields) {}

    private Phrases() {}

    private static Phrase phrase(String name, double unit, String mark, String pattern) {
        return phrase(new Dialect(name, true, unit), mark, pattern);
    }

    /** Its stamp is the request's start. */
    private static Phrase uwsgi(String unitName, double unit) {
        return phrase(
                new Dialect("uWSGI", false, unit),
                "|req:",
                "(?<= )(?<method>[A-Z]{3,10}) " + PATH + " => generated " + BYTES + " bytes in (?<duration>\\d{1,12}) "
                        + unitName + " (?:via \\w{1,10}\\(\\) )?\\(HTTP/[\\d.]{1,3} (?<status>\\d{1,3})\\)");
    }

    private static Phrase phrase(Dialect dialect, String mark, String pattern) {
        return new Phrase(
                dialect.by(Dialect.Writer.APPLICATION),
                mark,
                Pattern.compile(pattern),
                Pattern.compile("\\(\\?<(\\w+)>")
                        .matcher(pattern)
                        .results()
                        .map(group -> Vocabulary.builtIn(group.group(1)))
                        .toList());
    }

    /** Null if the line has none of them. */
    static @Nullable Parsed match(String line) {
        if (!line.contains(" /") && !line.contains("\"/") && !line.contains(" http")) {
            return null;
        }
        for (Phrase phrase : ALL) {
            Matcher words = line.contains(phrase.mark()) ? phrase.pattern().matcher(line) : null;
            if (words != null && words.find()) {
                Row row = new Row();
                for (Field field : phrase.fields()) {
                    row.put(field, words.start(field.name()) < 0 ? "" : words.group(field.name()));
                }
                // morgan has no status for a client that left.
                row.put(UNANSWERED, "0");
                String before = Prose.stamp(line, 0, words.start());
                row.put(Field.WRITTEN, before.isEmpty() ? Prose.stamp(line, words.end(), line.length()) : before);
                return new Parsed(row, phrase.dialect());
            }
        }
        return null;
    }

    /** Throws if a line that matched nothing has the mark of a format that this log is in. */
    static void requireUnmarked(String line, String format) {
        for (Phrase phrase : ALL) {
            if (phrase.dialect().name().equals(format) && !phrase.mark().isEmpty() && line.contains(phrase.mark())) {
                throw new DamagedException("not a whole line of the " + format + " format");
            }
        }
    }
}
