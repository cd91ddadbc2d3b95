/** Seeded, trace-driven simulation: scheduling policies, the gated server and workloads. */
@NullMarked
package dev.headgate.simulate;

import org.jspecify.annotations.NullMarked;
