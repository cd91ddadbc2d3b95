package dev.headgate.ingest.format.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What loggers put around an application's words: colours, and a time in one of the usual spellings. */
final class Prose {
    private static final String CLOCK = "\\d\\d:\\d\\d:\\d\\d(?:[.,]\\d{1,9})?";
    private static final String MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)";
    private static final String ZONE = "(?:Z| ?[+-]\\d\\d:?\\d\\d\\b| UTC| GMT)?";

    static final Pattern STAMP = Pattern.compile("\\d{4}[-/]\\d\\d[-/]\\d\\d(?:[T _]| - )" + CLOCK + ZONE
            + "|\\d\\d[/ -]" + MONTH + "[/ -]\\d{4}[: ]" + CLOCK + ZONE
            + "|" + MONTH + " [ \\d]\\d " + CLOCK + "(?: 20\\d\\d(?=\\]))?");

    private static final Pattern COLOUR = Pattern.compile("\\e\\[[\\d;]{0,20}m");

    /** A logger's prefix is shorter than this. */
    static final int MAX_PREFIX = 1000;

    private Prose() {}

    static String plain(String line) {
        return line.indexOf('\u001b') < 0 ? line : COLOUR.matcher(line).replaceAll("");
    }

    /** The last time in this part of the line, as any before it are a wrapper's or a file name's. Empty if none. */
    static String stamp(String line, int from, int to) {
        Matcher stamp = STAMP.matcher(line).region(from, Math.min(to, from + MAX_PREFIX));
        String last = "";
        while (stamp.find()) {
            last = stamp.group();
        }
        // C's ctime puts the year last.
        return last.length() == 20 && Character.isLetter(last.charAt(0)) && last.charAt(15) == ' '
                ? last.substring(0, 6) + last.substring(15) + last.substring(6, 15)
                : last.replace(" - ", " ");
    }
}
