package dev.headgate.gate.spring;

import static java.util.Objects.requireNonNullElse;

import dev.headgate.gate.adapter.RefusalListener;
import dev.headgate.gate.spring.Templates.Handler;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.springframework.context.ApplicationContext;
import org.springframework.http.server.PathContainer;
import org.springframework.web.filter.ServerHttpObservationFilter;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.function.RequestPredicate;
import org.springframework.web.servlet.function.RequestPredicates;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.support.RouterFunctionMapping;
import org.springframework.web.servlet.handler.AbstractHandlerMapping;
import org.springframework.web.servlet.handler.AbstractUrlHandlerMapping;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.RequestMappingInfoHandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/** The routes of Spring MVC. */
final class MvcRoutes implements Function<HttpServletRequest, Optional<String>>, RefusalListener {
    private final Templates templates;
    private final Map<String, Boolean> dispatchers = new ConcurrentHashMap<>();

    MvcRoutes(Templates templates) {
        this.templates = templates;
    }

    /** Empty for a request to another servlet, such as Jersey's, or to a handler that is not listed. */
    @Override
    public Optional<String> apply(HttpServletRequest request) {
        if (!dispatchers.computeIfAbsent(request.getHttpServletMapping().getServletName(), name -> {
            ServletRegistration servlet = request.getServletContext().getServletRegistration(name);
            return servlet == null || String.valueOf(servlet.getClassName()).contains("DispatcherServlet");
        })) {
            return Optional.empty();
        }
        try {
            return templates.route(request.getMethod(), pathWithinServlet(request));
        } catch (IllegalArgumentException badEscape) {
            return Optional.of(Templates.UNMATCHED);
        }
    }

    /** Boot's {@code http.server.requests} takes its {@code uri} from the handler, which a refused request does not reach. */
    @Override
    public void refused(Object request, String route) {
        ServerHttpObservationFilter.findObservationContext((HttpServletRequest) request)
                .ifPresent(observation -> observation.setPathPattern(Templates.templateOf(route)));
    }

    /** Before Spring 6.2.12, a path can be parsed only into an attribute, which must not outlast the question. */
    private static PathContainer pathWithinServlet(HttpServletRequest request) {
        Object earlier = request.getAttribute(ServletRequestPathUtils.PATH_ATTRIBUTE);
        try {
            return ServletRequestPathUtils.parseAndCache(request).pathWithinApplication();
        } finally {
            request.setAttribute(ServletRequestPathUtils.PATH_ATTRIBUTE, earlier);
        }
    }

    static List<Handler> handlers(ApplicationContext context) {
        return context.getBeanProvider(HandlerMapping.class)
                .orderedStream()
                .flatMap(mapping -> handlers(mapping).stream())
                .toList();
    }

    private static List<Handler> handlers(HandlerMapping mapping) {
        if (mapping instanceof RequestMappingInfoHandlerMapping annotated) {
            List<Handler> handlers = new ArrayList<>();
            for (RequestMappingInfo info : annotated.getHandlerMethods().keySet()) {
                for (PathPattern pattern : parsed(info.getPatternValues(), annotated)) {
                    handlers.add(Handler.of(pattern, info.getMethodsCondition().getMethods()));
                }
            }
            handlers.sort(Handler.BY_SPECIFICITY);
            return handlers;
        }
        if (mapping instanceof RouterFunctionMapping routed && routed.getRouterFunction() != null) {
            RouterPaths<RequestPredicates.Visitor> paths = new RouterPaths<>(
                    RequestPredicates.Visitor.class,
                    (predicate, visitor) -> ((RequestPredicate) predicate).accept(visitor));
            routed.getRouterFunction().accept(paths.visitor(RouterFunctions.Visitor.class));
            return paths.handlers();
        }
        return mapping instanceof AbstractUrlHandlerMapping byUrl
                ? Handler.ofPaths(parsed(byUrl.getHandlerMap().keySet(), byUrl))
                : Handler.ofOtherKind(mapping);
    }

    private static List<PathPattern> parsed(Collection<String> patterns, AbstractHandlerMapping mapping) {
        PathPatternParser parser = requireNonNullElse(mapping.getPatternParser(), PathPatternParser.defaultInstance);
        List<PathPattern> parsed = new ArrayList<>();
        for (String pattern : patterns) {
            try {
                parsed.add(parser.parse(pattern));
            } catch (PatternParseException antOnly) {
                // Only the older matcher takes ** in the middle. Such a handler's requests count as unmatched.
            }
        }
        return parsed;
    }
}
