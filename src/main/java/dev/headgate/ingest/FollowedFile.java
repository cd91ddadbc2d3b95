package dev.headgate.ingest;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A file that never ends: it waits for more, and carries on when the file is rotated or truncated. */
public final class FollowedFile extends InputStream {
    private static final long POLL_MILLIS = 50;
    private static final int REMEMBERED = 64;

    private final Path path;
    private RandomAccessFile file;
    private @Nullable Object identity;

    /** The last bytes read. If they are no longer there, the file was truncated, even if it has grown back since. */
    private byte[] tail = new byte[0];

    private volatile boolean caughtUp;

    public FollowedFile(Path path) throws IOException {
        this.path = path;
        identity = identity(path);
        file = new RandomAccessFile(path.toFile(), "r");
    }

    /** Whether all that was in the file at the start has been read. */
    public boolean caughtUp() {
        return caughtUp;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        while (true) {
            boolean truncated = truncated();
            // Looked at before reading, so that all that was written to the old file is read first.
            boolean rotated = rotated();
            int count = truncated ? 0 : file.read(into, offset, length);
            if (count > 0) {
                tail = Arrays.copyOfRange(into, offset + Math.max(0, count - REMEMBERED), offset + count);
                return count;
            }
            caughtUp = true;
            if (truncated || rotated) {
                file.close();
                identity = identity(path);
                file = new RandomAccessFile(path.toFile(), "r");
                tail = new byte[0];
                // The old file may have ended in mid-line.
                into[offset] = '\n';
                return 1;
            }
            try {
                Thread.sleep(POLL_MILLIS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return -1;
            }
        }
    }

    private boolean truncated() throws IOException {
        long position = file.getFilePointer();
        if (file.length() < position) {
            return true;
        }
        ByteBuffer now = ByteBuffer.allocate(tail.length);
        file.seek(position - tail.length);
        return file.read(now.array()) < tail.length || !Arrays.equals(now.array(), tail);
    }

    /** A server writes to the old file until told to reopen, so the new one counts only once it has something in it. */
    private boolean rotated() throws IOException {
        try {
            return !Objects.equals(identity(path), identity) && Files.size(path) > 0;
        } catch (NoSuchFileException notYetRecreated) {
            return false;
        }
    }

    private static @Nullable Object identity(Path path) throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
