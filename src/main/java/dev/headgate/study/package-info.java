/** Offline work: analyze, plan, solve and generate, and their reports. */
@NullMarked
package dev.headgate.study;

import org.jspecify.annotations.NullMarked;
