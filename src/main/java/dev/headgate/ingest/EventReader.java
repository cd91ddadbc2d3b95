package dev.headgate.ingest;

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

    /** An event and the line that it was on. */
    public record Located(Event event, long line) {}

    private record Problem(long line, String cause) {}

    private final String name;
    private final Lines lines;
    private final Decoder decoder;
    private final Skipped skipped;
    private final int lookahead;
    private final Deque<Located> ready = new ArrayDeque<>();
    private final List<Problem> preamble = new ArrayList<>();
    private final Resolution resolution = new Resolution();
    private final Spread spread = new Spread();
    private boolean started;
    private boolean ended;
    private boolean spreadSeconds;
    private long line;
    private long good;
    private long bad;
    private long passed;

    /** Decimals in the last field of every line so far; -1 before the first, and 0 if they vary. */
    private int decimals = -1;

    /** {@code lookahead} events are read before the first is given, to learn how exact their stamps are. */
    public EventReader(String name, InputStream in, Hints hints, Skipped skipped, int lookahead) {
        this.name = name;
        this.skipped = skipped;
        this.lookahead = lookahead;
        decoder = new Decoder(hints, true);
        try {
            lines = new Lines(in, Decoder.MAX_BYTES);
        } catch (BadInputException e) {
            throw e.at(name);
        } catch (IOException e) {
            throw unreadable(name, e);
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
            endPreamble(false);
            if (lines.cutShort()) {
                skipped.add(place(line), "the gzip archive is cut short here");
            }
            return;
        }
        line++;
        try {
            int trailing = trailingDecimals(bytes);
            if (!lines.terminated() && good > 1 && trailing < decimals && decimals > 0) {
                throw new BadInputException("the last line is cut short");
            }
            List<Event> events = decoder.decode(bytes);
            for (BadInputException e = decoder.nextBadInBatch(); e != null; e = decoder.nextBadInBatch()) {
                skipped.add(place(line), e.getMessage());
            }
            if (!events.isEmpty() || decoder.inTable()) {
                endPreamble(decoder.inTable());
            }
            accept(events, trailing);
        } catch (BadInputException e) {
            reject(e.getMessage());
        } catch (AmbiguousException e) {
            throw new BadInputException(place(line) + ": " + e.getMessage());
        }
    }

    private void accept(List<Event> events, int trailing) {
        passed += events.isEmpty() ? 1 : 0;
        for (Event event : events) {
            good++;
            decimals = decimals < 0 || decimals == trailing ? trailing : 0;
            if (event instanceof RequestEvent request) {
                resolution.observe(request.arrival());
            }
            ready.add(new Located(event, line));
        }
    }

    private void reject(String cause) {
        preamble.add(new Problem(line, cause));
        if (started || preamble.size() > MAX_PREAMBLE) {
            endPreamble(false);
        }
        if (good == 0 && bad > HOPELESS) {
            throw nothingReadable();
        }
    }

    private void endPreamble(boolean wasTitle) {
        if (wasTitle) {
            passed += preamble.size();
        } else {
            preamble.forEach(problem -> skipped.add(place(problem.line()), problem.cause()));
            bad += preamble.size();
        }
        preamble.clear();
        started = true;
    }

    private static int trailingDecimals(byte[] bytes) {
        int at = bytes.length - 1;
        while (at >= 0 && bytes[at] >= '0' && bytes[at] <= '9') {
            at--;
        }
        return at > 0 && bytes[at] == '.' ? bytes.length - 1 - at : 0;
    }

    /** Throws unless there was an event. */
    public void requireEvents() {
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
                    name + ": " + bad + " of " + line + " lines are unreadable; the first is " + skipped.first());
        }
    }

    private BadInputException nothingReadable() {
        return new BadInputException(name + ": no line could be read; the first is " + skipped.first());
    }

    private static BadInputException unreadable(String name, IOException e) {
        return new BadInputException(
                name + ": cannot be read: " + Objects.requireNonNullElse(e.getMessage(), "it ends too soon"));
    }

    public String place(long number) {
        return (name.equals("-") ? "stdin" : name) + ":" + number;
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
