import { type Limits, limitExceeded } from "../../common/limits.js";
import { DUMMY_COLUMN, FEWER_COLUMNS } from "../../common/table.js";
import { columnsOf, type MessagePlan, type Slot } from "../plan/plan.js";
import { appearancesOf, isRemoved } from "../plan/recursion.js";

/** Walks a plan as a tree, which can be exponentially larger than the plan, and stops when the text is too long. */
export class Unroller {
  /** Index 0 is unused, as in the codec. */
  private readonly path = [0];
  private spentBytes = 0;

  constructor(private readonly limits: Limits) {}

  get depth(): number {
    return this.path.length - 1;
  }

  /** Counts text towards the limit, and returns it. */
  spend(text: string): string {
    this.spentBytes += text.length;
    if (this.spentBytes > this.limits.unrolledBytes)
      throw limitExceeded("unrolledBytes", this.limits, { hint: FEWER_COLUMNS });
    return text;
  }

  isOnPath(plan: MessagePlan): boolean {
    return appearancesOf(plan, this.path, this.depth) > 0;
  }

  /** Calls `describe` with the columns that the message has at this place in the tree. */
  within<Description>(
    plan: MessagePlan,
    describe: (columns: Slot[], dummy: string | undefined) => Description,
  ): Description {
    if (this.depth === this.limits.depth) throw limitExceeded("depth", this.limits, { hint: FEWER_COLUMNS });
    this.path.push(plan.typeId);
    const all = columnsOf(plan);
    const columns = all.filter(({ removable }) => !removable || !isRemoved(removable, this.path, this.depth));
    // A removed column costs no text, but it does cost time.
    this.spentBytes += all.length - columns.length;
    const description = describe(columns, columns.length === 0 && plan.hasDummy ? DUMMY_COLUMN : undefined);
    this.path.pop();
    return description;
  }
}
