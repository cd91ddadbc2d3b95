/** Riska et al., <i>Matrix-analytic analysis of a MAP/PH/1 queue fitted to Web server data</i>. */
@NullMarked
package dev.headgate.model.matrix;

import org.jspecify.annotations.NullMarked;
