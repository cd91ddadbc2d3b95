/** Headgate and its peers on the same traffic, in closed loop on the simulated server. */
@NullMarked
package dev.headgate.study.compare;

import org.jspecify.annotations.NullMarked;
