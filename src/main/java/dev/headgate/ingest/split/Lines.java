package dev.headgate.ingest.split;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.wire.BadInputException;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The lines of a stream as bytes, through gzip and out of UTF-16 or UTF-32. It reads no further ahead than it must. */
public final class Lines {
    private static final int BUFFER = 1 << 16;

    /** A first line this long shows that there are no lines to wait for. */
    private static final int ENDLESS = 64 << 20;

    private final InputStream in;
    private final int maxBytes;
    private final byte[] buffer = new byte[BUFFER];
    private final ByteArrayOutputStream partial = new ByteArrayOutputStream();
    private int position;
    private int limit;
    private boolean afterReturn;
    private boolean terminated;
    private boolean overlong;
    private boolean anyLineEnd;
    private @Nullable Gunzip archive;

    public Lines(InputStream source, int maxBytes) throws IOException {
        this.maxBytes = maxBytes;
        InputStream stream = new BufferedInputStream(source, BUFFER);
        byte[] start = peek(stream, 2);
        if (start.length == 2 && start[0] == 0x1f && start[1] == (byte) 0x8b) {
            archive = new Gunzip(stream, BUFFER);
            stream = new BufferedInputStream(archive, BUFFER);
        }
        // Gatling starts with a record's type, 0, and its own version as a string after its length.
        if (HexFormat.of().formatHex(peek(stream, 4)).equals("00000000")
                && HexFormat.of().formatHex(peek(stream, 7)).matches("00000000[01].3[3-9]2e")) {
            throw new BadInputException(
                    "Gatling's binary simulation.log, which only Gatling can read; use the text log of"
                            + " an older release, or the server's own log of the test");
        }
        // Go's gob starts with a length and a type's number, and then names the type's fields.
        if (HexFormat.of().formatHex(peek(stream, 4)).matches("(ff..|..)(ff8|7f).*")
                && new String(peek(stream, 40), ISO_8859_1).contains("\6Attack")) {
            throw new BadInputException("Vegeta's binary results; convert them with: vegeta encode --to json FILE");
        }
        String encoding = wideEncoding(peek(stream, 4));
        in = encoding.isEmpty() ? stream : new AsUtf8(new InputStreamReader(stream, encoding));
    }

    private static byte[] peek(InputStream stream, int count) throws IOException {
        stream.mark(count);
        byte[] start = stream.readNBytes(count);
        stream.reset();
        return start;
    }

    /** By its byte-order mark, or by where the zero bytes of ASCII text fall. */
    private static String wideEncoding(byte[] start) {
        String hex = HexFormat.of().formatHex(start);
        if (hex.matches("504b0304|d0cf11e0")) {
            throw new BadInputException("a zip archive or a spreadsheet; unpack it, or save it as CSV");
        }
        if (hex.matches("28b52ffd|fd377a58|425a683[1-9]|04224d18")) {
            throw new BadInputException("compressed, but not with gzip; unpack it into a pipe and pass -");
        }
        return hex.matches("fffe0000|(?!00)..000000")
                ? "UTF-32LE"
                : hex.matches("0000feff|000000(?!00)..")
                        ? "UTF-32BE"
                        : hex.matches("fffe.*|((?!00)..00){2}")
                                ? "UTF-16LE"
                                : hex.matches("feff.*|(00(?!00)..){2}") ? "UTF-16BE" : "";
    }

    /** Null at the end. An overlong line is given as soon as it passes the limit, and the rest of it is not kept. */
    public byte @Nullable [] next() throws IOException {
        partial.reset();
        long discarded = 0;
        while (position < limit || fill()) {
            if (afterReturn && buffer[position] == '\n') {
                position++;
            }
            afterReturn = false;
            int start = position;
            int stop = overlong ? limit : Math.min(limit, start + maxBytes + 1 - partial.size());
            while (position < stop && buffer[position] != '\n' && buffer[position] != '\r') {
                position++;
            }
            terminated = position < stop;
            if (overlong) {
                discarded += position - start;
            } else {
                partial.write(buffer, start, position - start);
            }
            if (terminated) {
                afterReturn = buffer[position++] == '\r';
                anyLineEnd = true;
            }
            boolean ready = !overlong && (terminated || partial.size() > maxBytes);
            overlong = !terminated && (overlong || ready);
            if (ready) {
                return partial.toByteArray();
            }
            if (discarded > ENDLESS && !anyLineEnd) {
                throw new IOException("it has no line ends, and a line may have at most " + maxBytes + " bytes");
            }
        }
        terminated = false;
        return partial.size() == 0 || cutShort() ? null : partial.toByteArray();
    }

    /** The rest of an overlong line is given next, in parts, and not dropped. */
    void keepRest() {
        overlong = false;
    }

    /** Whether the last line had a line end. */
    boolean terminated() {
        return terminated;
    }

    private boolean fill() throws IOException {
        position = 0;
        limit = Math.max(0, in.read(buffer));
        return limit > 0;
    }

    /** Whether a gzip stream ended before its trailer. */
    boolean cutShort() {
        return archive != null && archive.cutShort();
    }

    private static final class AsUtf8 extends InputStream {
        private final Reader reader;
        private final char[] chars = new char[BUFFER / 4];
        private InputStream encoded = InputStream.nullInputStream();

        AsUtf8(Reader reader) {
            this.reader = reader;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (encoded.available() == 0) {
                int count = Math.max(0, reader.read(chars, 0, chars.length - 1));
                if (count > 0 && Character.isHighSurrogate(chars[count - 1])) {
                    chars[count++] = (char) reader.read();
                }
                encoded = new ByteArrayInputStream(new String(chars, 0, count).getBytes(UTF_8));
            }
            return encoded.read(into, offset, length);
        }
    }
}
