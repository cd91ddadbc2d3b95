/** Gupta et al., <i>Analysis of scheduling policies under correlated job sizes</i>. */
@NullMarked
package dev.headgate.model.twostate;

import org.jspecify.annotations.NullMarked;
