/** Vlasiou et al., <i>Separation of timescales in a two-layered network</i>. */
@NullMarked
package dev.headgate.model.layered;

import org.jspecify.annotations.NullMarked;
