/** Applies decisions to servers that have no gate: HAProxy, and Tomcat or Jetty over JMX. */
@NullMarked
package dev.headgate.actuate;

import org.jspecify.annotations.NullMarked;
