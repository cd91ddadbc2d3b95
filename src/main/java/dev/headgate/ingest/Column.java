package dev.headgate.ingest;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A growing column of numbers in small chunks, so that ten million rows need no large array. Unset rows are NaN. */
final class Column {
    private static final int CHUNK_BITS = 12;
    private static final int CHUNK = 1 << CHUNK_BITS;
    private static final float[] UNSET = {};

    private final List<float[]> chunks = new ArrayList<>();

    float get(int row) {
        float[] chunk = row >> CHUNK_BITS < chunks.size() ? chunks.get(row >> CHUNK_BITS) : UNSET;
        return (row & (CHUNK - 1)) < chunk.length ? chunk[row & (CHUNK - 1)] : Float.NaN;
    }

    void set(int row, double value) {
        if (Double.isNaN(value)) {
            return;
        }
        while (chunks.size() <= row >> CHUNK_BITS) {
            chunks.add(UNSET);
        }
        float[] chunk = chunks.get(row >> CHUNK_BITS);
        int at = row & (CHUNK - 1);
        if (at >= chunk.length) {
            int filled = chunk.length;
            chunk = Arrays.copyOf(chunk, row < CHUNK ? Math.min(CHUNK, 2 * at + 8) : CHUNK);
            Arrays.fill(chunk, filled, chunk.length, Float.NaN);
            chunks.set(row >> CHUNK_BITS, chunk);
        }
        chunk[at] = (float) value;
    }

    void clear() {
        chunks.clear();
    }
}
