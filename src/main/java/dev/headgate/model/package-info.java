/** The papers' mathematics, one subpackage each: numbers in, numbers out. */
@NullMarked
package dev.headgate.model;

import org.jspecify.annotations.NullMarked;
