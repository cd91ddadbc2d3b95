/** Files, log formats and envelopes, to events. */
@NullMarked
package dev.headgate.ingest;

import org.jspecify.annotations.NullMarked;
