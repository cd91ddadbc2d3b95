/** The window and its statistics: from one node's events, in any order, to its offered traffic and capacity. */
@NullMarked
package dev.headgate.estimate;

import org.jspecify.annotations.NullMarked;
