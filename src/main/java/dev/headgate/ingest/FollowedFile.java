package dev.headgate.ingest;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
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
    private static final int REMEMBERED = 1024;

    private final Path path;
    private RandomAccessFile file;
    private @Nullable Object identity;

    /** The last bytes read. If they are no longer there, the file was truncated, even if it has grown back since. */
    private byte[] tail = new byte[0];

    private boolean reopened;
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

    /** Whether the file has started again since this was last asked, in which case the last line end read was put in. */
    boolean takeReopened() {
        boolean was = reopened;
        reopened = false;
        return was;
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
                remember(into, offset, count);
                return count;
            }
            caughtUp = true;
            if ((truncated || rotated) && reopen()) {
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

    private void remember(byte[] bytes, int offset, int count) {
        int fresh = Math.min(count, REMEMBERED);
        int kept = Math.min(tail.length, REMEMBERED - fresh);
        tail = Arrays.copyOfRange(tail, tail.length - kept, tail.length + fresh);
        System.arraycopy(bytes, offset + count - fresh, tail, kept, fresh);
    }

    /** False if the file is not there to be read just now; its new owner may not be set yet. */
    private boolean reopen() throws IOException {
        try {
            Object key = identity(path);
            RandomAccessFile next = new RandomAccessFile(path.toFile(), "r");
            file.close();
            file = next;
            identity = key;
            reopened = true;
            tail = new byte[0];
            return true;
        } catch (NoSuchFileException | FileNotFoundException notYet) {
            return false;
        }
    }

    private boolean truncated() throws IOException {
        long position = file.getFilePointer();
        if (file.length() < position) {
            return true;
        }
        byte[] now = new byte[tail.length];
        file.seek(position - tail.length);
        boolean changed = file.read(now) < tail.length || !Arrays.equals(now, tail);
        file.seek(position);
        return changed;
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
