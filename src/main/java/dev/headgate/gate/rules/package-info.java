/** The gate's queueing rules with no clock and no threads, shared by the real gate and the simulator. */
@NullMarked
package dev.headgate.gate.rules;

import org.jspecify.annotations.NullMarked;
