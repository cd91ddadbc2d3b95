/** Events and decisions, and their JSON. The JSON is a stable interface; these classes are not. */
@NullMarked
package dev.headgate.wire;

import org.jspecify.annotations.NullMarked;
