/** Estimates, models and replay, to one decision. Pure: no clock, thread, I/O or unseeded randomness. */
@NullMarked
package dev.headgate.control;

import org.jspecify.annotations.NullMarked;
