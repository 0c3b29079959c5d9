/** The workspace's newest bisects and shrinks. */

import { Link } from "react-router";
import { useQuery } from "@/api";
import { caseLabel, readable } from "@/format";
import { BisectService } from "@/gen/sparring/v1/bisect_service_pb";
import { CauseService } from "@/gen/sparring/v1/cause_service_pb";
import { Card, Empty, LinkButton, Loaded, Table, Time } from "@/ui";
import { BisectStatus, bisectPath, headline } from "../bisect/status";
import { ShrinkStatus } from "../shrink/status";

const NEWEST = { pageSize: 8 };

const Named = ({ to, name, about }: { to: string; name: string; about: string }) => (
  <>
    <Link className="row-link clamp" to={to}>
      {name}
    </Link>
    <div className="muted small clamp">{readable(about)}</div>
  </>
);

export function Bisects() {
  return (
    <Card title="Edits at fault" hint="Searches for the change that made a run worse." flush>
      <Loaded query={useQuery(BisectService.method.listBisects, NEWEST)} what="the searches">
        {({ bisects }) =>
          bisects.length ? (
            <Table
              label="Searches for an edit"
              rows={bisects}
              columns={[
                {
                  header: "Result",
                  cell: (it) => <Named to={bisectPath(it)} name={headline(it)} about={it.summary} />,
                },
                { header: "Status", cell: (it) => <BisectStatus bisect={it} /> },
                {
                  header: "Begun",
                  numeric: true,
                  optional: true,
                  cell: (it) => <Time time={it.createdAt} />,
                },
              ]}
            />
          ) : (
            <Empty title="No search yet" action={<LinkButton to="/compare">Compare two runs</LinkButton>}>
              When a comparison shows a drop, it offers to find the edit behind it.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

export function Shrinks() {
  return (
    <Card title="Shrunk failures" hint="Conversations cut down to the turns that matter." flush>
      <Loaded query={useQuery(CauseService.method.listShrinks, NEWEST)} what="the shrinks">
        {({ shrinks }) =>
          shrinks.length ? (
            <Table
              label="Shrinks"
              rows={shrinks}
              columns={[
                {
                  header: "Case",
                  cell: (it) => (
                    <Named
                      to={`/shrinks/${it.id}`}
                      name={caseLabel(it.caseName)}
                      about={it.targetDescription}
                    />
                  ),
                },
                { header: "Status", cell: (it) => <ShrinkStatus shrink={it} /> },
                {
                  header: "Begun",
                  numeric: true,
                  optional: true,
                  cell: (it) => <Time time={it.createdAt} />,
                },
              ]}
            />
          ) : (
            <Empty title="Nothing is shrunk yet">Open a failed conversation, and choose Shrink.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
