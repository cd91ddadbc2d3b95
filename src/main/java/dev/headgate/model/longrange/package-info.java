/** Gautam and Seshadri, <i>Performance analysis for e-business: impact of long range dependence</i>. */
@NullMarked
package dev.headgate.model.longrange;

import org.jspecify.annotations.NullMarked;
