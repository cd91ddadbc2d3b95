/** The gate's own metrics, for a service that has Micrometer. */
@NullMarked
package dev.headgate.gate.micrometer;

import org.jspecify.annotations.NullMarked;
