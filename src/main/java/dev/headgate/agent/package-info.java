/** The running process: its nodes, its sources of events, Kafka, HTTP and metrics. */
@NullMarked
package dev.headgate.agent;

import org.jspecify.annotations.NullMarked;
