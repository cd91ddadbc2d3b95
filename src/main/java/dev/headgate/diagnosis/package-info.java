/** From what was measured each second, to what is wrong, where and since when. The reason, the log, the page and the metrics all show this. */
@NullMarked
package dev.headgate.diagnosis;

import org.jspecify.annotations.NullMarked;
