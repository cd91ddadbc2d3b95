/** Ghosh and Squillante, <i>Analysis and control of correlated Web server queues</i>. */
@NullMarked
package dev.headgate.model.correlated;

import org.jspecify.annotations.NullMarked;
