package dev.headgate.ingest.format;

/**
 * A named field and its meaning.
 *
 * @param unit seconds per unit of a duration, or NaN if the name does not say
 */
record Field(String name, Role role, double unit) {
    static final Field IGNORED = new Field("", Role.IGNORED, Double.NaN);
}
