/** What happened in a log over time: its incidents, its gaps and its daily cycle. */
@NullMarked
package dev.headgate.study.history;

import org.jspecify.annotations.NullMarked;
