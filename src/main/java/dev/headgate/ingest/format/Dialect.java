package dev.headgate.ingest.format;

/**
 * What a format means by fields whose names leave it open.
 *
 * @param stampIsEnd whether a plain stamp is written when the request ends
 * @param unit seconds per unit of a plain duration, or NaN if the format does not say
 */
record Dialect(String name, boolean stampIsEnd, double unit) {}
