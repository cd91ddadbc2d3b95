package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.headgate.ingest.format.AmbiguousException;
import dev.headgate.ingest.format.Decoder;
import dev.headgate.ingest.format.Hints;
import dev.headgate.ingest.format.Spread;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.RequestEvent;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The events of one file or pipe. Every line gives events, is passed over as no request, or is counted as skipped. */
public final class EventReader {
    /** Lines above a header that may be a title. */
    private static final int MAX_PREAMBLE = 20;

    private static final int HOPELESS = 5000;
    private static final String CUT_SHORT = "the last line is cut short";

    /** An event and the line that it was on. */
    public record Located(Event event, long line) {}

    private record Problem(long line, String cause) {}

    private final String name;
    private final Lines lines;
    private final @Nullable FollowedFile followed;
    private final Decoder decoder;
    private final Skipped skipped;
    private final int lookahead;
    private final Deque<Located> ready = new ArrayDeque<>();
    private final List<Problem> preamble = new ArrayList<>();
    private final Resolution resolution = new Resolution();
    private final LastLine lastLine = new LastLine();
    private final Spread spread = new Spread();
    private boolean started;
    private boolean ended;
    private boolean spreadSeconds;
    private long line;
    private long good;
    private long bad;
    private long passed;
    private String firstProblem = "";

    /** {@code lookahead} events are read before the first is given, to learn how exact their stamps are. */
    public EventReader(String name, InputStream in, Hints hints, Skipped skipped, int lookahead) {
        this.name = name.equals("-") ? "stdin" : name;
        this.skipped = skipped;
        this.lookahead = lookahead;
        followed = in instanceof FollowedFile file ? file : null;
        decoder = new Decoder(hints, true);
        try {
            lines = new Lines(in, Decoder.MAX_BYTES);
        } catch (BadInputException e) {
            throw e.at(this.name);
        } catch (IOException e) {
            throw unreadable(this.name, e);
        }
    }

    /** A file, or standard input for {@code -}. */
    public static InputStream open(String name) {
        try {
            return name.equals("-") ? System.in : new FileInputStream(name);
        } catch (FileNotFoundException e) {
            File file = new File(name);
            throw new BadInputException(name + ": "
                    + (file.isDirectory()
                            ? "is a folder, not a file"
                            : file.exists() ? "permission denied" : "no such file"));
        }
    }

    /** Null at the end. Throws if the input is ambiguous, or shows no sign of being readable. */
    public @Nullable Located next() {
        try {
            while (!ended && ready.size() <= lookahead) {
                readLine();
            }
        } catch (IOException e) {
            throw unreadable(name, e);
        }
        Located next = ready.poll();
        if (next == null
                || resolution.step() == 0
                || decoder.readsLogs()
                || !(next.event() instanceof RequestEvent request)) {
            return next;
        }
        spreadSeconds |= resolution.step() == 1;
        return new Located(spread.within(resolution.step(), request), next.line());
    }

    private void readLine() throws IOException {
        byte[] bytes = lines.next();
        if (bytes == null) {
            ended = true;
            endPreamble();
            if (lines.cutShort()) {
                skip(line + 1, "the gzip archive is cut short here");
            }
            return;
        }
        line++;
        boolean reopened = followed != null && followed.takeReopened();
        decode(bytes, (reopened || !lines.terminated()) && bytes.length <= Decoder.MAX_BYTES);
        line = reopened ? 0 : line;
    }

    /** An {@code open} line is the last of its file, and has no line end. */
    private void decode(byte[] bytes, boolean open) {
        try {
            if (open && !new String(bytes, ISO_8859_1).trim().isEmpty() && lastLine.lostDigits(bytes)) {
                throw new BadInputException(CUT_SHORT);
            }
            long headers = decoder.headers();
            List<Event> events = decoder.decode(bytes);
            if (open && decoder.readsLogs() && !decoder.inTable() && lastLine.lostDuration(events)) {
                throw new BadInputException(CUT_SHORT);
            }
            if (decoder.headers() > headers) {
                // What came above a header was a title.
                passed += preamble.size();
                preamble.clear();
            } else if (!events.isEmpty()) {
                endPreamble();
            }
            long badBefore = bad;
            for (BadInputException e = decoder.nextBadInBatch(); e != null; e = decoder.nextBadInBatch()) {
                skip(line, e.getMessage());
            }
            passed += events.isEmpty() && bad == badBefore ? 1 : 0;
            accept(events, bytes);
        } catch (BadInputException e) {
            reject(e.getMessage());
        } catch (AmbiguousException e) {
            throw new BadInputException(place(line) + ": " + e.getMessage());
        }
    }

    private void accept(List<Event> events, byte[] bytes) {
        for (Event event : events) {
            good++;
            lastLine.observe(bytes, event);
            if (event instanceof RequestEvent request) {
                resolution.observe(request.arrival());
            }
            ready.add(new Located(event, line));
        }
    }

    private void reject(String cause) {
        preamble.add(new Problem(line, cause));
        if (started || preamble.size() > MAX_PREAMBLE) {
            endPreamble();
        }
        if (good == 0 && bad > HOPELESS) {
            throw nothingReadable();
        }
    }

    private void endPreamble() {
        preamble.forEach(problem -> skip(problem.line(), problem.cause()));
        preamble.clear();
        started = true;
    }

    private void skip(long number, String cause) {
        firstProblem = bad++ == 0 ? place(number) + ": " + cause : firstProblem;
        skipped.add(place(number), cause);
    }

    /** Whether there was neither an event nor a bad line, as in a log that has just been rotated. */
    boolean heldNothing() {
        return good == 0 && bad == 0;
    }

    /** Throws unless there was an event. */
    private void requireEvents() {
        if (good == 0) {
            throw bad == 0
                    ? new BadInputException(name + (line == 0 ? ": the file is empty" : ": no requests in it"))
                    : nothingReadable();
        }
    }

    /** Throws if more lines were bad than good. A handful may always be bad. */
    public void requireMostlyReadable() {
        requireEvents();
        if (bad > good && bad > MAX_PREAMBLE) {
            throw new BadInputException(
                    name + ": " + bad + " of " + line + " lines are unreadable; the first is " + firstProblem);
        }
    }

    private BadInputException nothingReadable() {
        return new BadInputException(name + ": no line could be read; the first is " + firstProblem);
    }

    private static BadInputException unreadable(String name, IOException e) {
        return new BadInputException(
                name + ": cannot be read: " + Objects.requireNonNullElse(e.getMessage(), "it ends too soon"));
    }

    public String place(long number) {
        return name + ":" + number;
    }

    /** Lines that held no request: headers, titles, empty rows and a server's other messages. */
    public long passedOver() {
        return passed;
    }

    public boolean spreadSeconds() {
        return spreadSeconds || decoder.spreadSeconds();
    }

    public String description() {
        return decoder.description() + (spreadSeconds ? "; whole-second stamps spread within their second" : "");
    }
}
