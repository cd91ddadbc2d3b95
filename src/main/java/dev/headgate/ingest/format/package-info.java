/** One line of text to events: the formats, each a small declaration, and the machinery that they share. */
@NullMarked
package dev.headgate.ingest.format;

import org.jspecify.annotations.NullMarked;
