package dev.headgate.ingest.format;

/**
 * A named field and its meaning.
 *
 * @param unit seconds per unit of a duration, or NaN if the name does not say
 */
record Field(String name, Role role, double unit) {
    static final Field IGNORED = new Field("", Role.IGNORED, Double.NaN);

    /** Of two fields with one meaning, the higher is used: the finer one, and the server's own before a shipper's. */
    int rank() {
        if (name.equals("@timestamp") || wholeSeconds()) {
            return 0;
        }
        return name.equals("timestamp") ? 1 : name.contains("msec") || name.contains("usec") ? 3 : 2;
    }

    /** Whether it is a duration that the server cuts to seconds. */
    boolean wholeSeconds() {
        return name.equals("%T") || name.equals("%{s}T");
    }
}
