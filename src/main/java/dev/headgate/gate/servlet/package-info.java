/** The gate as a Jakarta servlet filter. */
@NullMarked
package dev.headgate.gate.servlet;

import org.jspecify.annotations.NullMarked;
