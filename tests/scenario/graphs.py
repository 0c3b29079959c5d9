"""Graphs in the shape that LangEval's editor saves, written briefly."""

import json
from itertools import pairwise


def node(node_id, kind, **data):
    return {"id": node_id, "type": "customNode", "data": {"category": kind, **data}}


def graph(nodes, *ways, **more):
    """A way is "a b c", or "a:true b" where `a` is a condition."""
    edges = []
    for way in ways:
        stops = [stop.partition(":") for stop in way.split()]
        for (source, _, handle), (target, _, _) in pairwise(stops):
            edge = {"id": f"{source}-{target}", "source": source, "target": target}
            edges.append(edge | {"sourceHandle": handle or None})
    return {"nodes": nodes, "edges": edges, **more}


def chain(*nodes, **more):
    nodes = [node("start", "start"), *nodes, node("end", "end")]
    return graph(nodes, " ".join(it["id"] for it in nodes), **more)


def fork(before, condition):
    """Ends at "yes" or at "no"."""
    nodes = [node("start", "start"), *before, node("if", "condition", **condition)]
    way = " ".join(it["id"] for it in nodes)
    return graph([*nodes, node("yes", "end"), node("no", "end")], f"{way}:true yes", "if:false no")


def say(node_id, instruction, **data):
    return node(node_id, "task", instruction=instruction, **data)


def stored(written):
    return {"graph_json": json.dumps(written)}


def every_kind(tool_url):
    url = tool_url + "/orders/{{order}}"
    nodes = [
        node("trigger", "trigger", triggerType="manual"),
        node("start", "start"),
        say("open", "About {{order}}", output_variable="answer"),
        node("keyword", "condition", logicType="keyword", conditionValue="about a-17"),
        node("fetch", "tool", endpointUrl=url, method="GET", outputVar="found"),
        node("double", "code", code="total = found['price'] * 2", outputKeys="total"),
        node("name", "transform", transformSpec='{"line": "{{order}} costs {{total}}"}'),
        node("large", "condition", logicType="expression", expression="variables['total'] > 40"),
        node("judged", "condition", logicType="llm_judge", judgeCriteria="The agent took the question"),
        node("pause", "wait", duration="0.01"),
        say("tell", "{{line}}"),
        node("who", "persona", role="A hurried buyer", prompt="Be brief.", temperature=0.7),
        say("thank", "Thank the agent"),
        node("glad", "condition", logicType="sentiment", conditionValue="positive"),
        node("good", "expectation", criteria="It is polite", metrics=["response_delivery"]),
        node("end", "end", outputTemplate='{"total": {{total}}}'),
        *(node(f"not-{it}", "wait", duration=0) for it in ("keyword", "large", "judged", "glad")),
    ]
    return graph(
        nodes,
        "trigger start open keyword:true fetch double name large:true judged:true pause",
        "pause tell who thank glad:true good end",
        "keyword:false not-keyword fetch",
        "large:false not-large judged:false not-judged pause",
        "glad:false not-glad good",
        name="Every kind",
    )


ALL_TRUE = "trigger start open keyword fetch double name large judged pause tell who thank glad good end"
