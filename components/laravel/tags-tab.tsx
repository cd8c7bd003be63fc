import { Tags } from "lucide-react";
import { api, client } from "@/components/api";
import { Badge } from "@/components/ui/badge";
import { BytesText } from "@/components/ui/bytes-text";
import type { Column } from "@/components/ui/virtual-table";
import { plural } from "@/lib/format";
import type { Tag } from "@/lib/schemas/laravel";
import { ListTab, useFilter } from "./list-tab";
import { countColumn, MEMORY_COLUMN } from "./parts";
import { TagDetail } from "./tag-detail";
import { useApp } from "./use-app";
import type { Listed } from "./use-rows";

const idOf = ({ name }: Tag) => name;

const COLUMNS: Column<Listed<Tag>>[] = [
  {
    id: "name",
    header: "Tag",
    cell: ({ row: { name, uncheckedMembers } }) => (
      <>
        <BytesText bytes={name} />
        {uncheckedMembers > 0 && <Badge tone="warn">{plural(uncheckedMembers, "more member")}</Badge>}
      </>
    ),
  },
  countColumn("Live", ({ liveKeys }) => liveKeys),
  countColumn("Dead", ({ deadMembers }) => deadMembers),
  MEMORY_COLUMN,
];

export function TagsTab() {
  const [filter] = useFilter();
  const input = { ...useApp().scope, filter };
  return (
    <ListTab
      queryKey={api.laravel.tagPage.queryKey(input)}
      fetchPage={(cursor, signal) => client.laravel.tagPage.query({ ...input, cursor }, { signal })}
      idOf={idOf}
      icon={Tags}
      nouns={["tag", "tags"]}
      columns={COLUMNS}
      note="Listing can make the tags' indexes recently used, but not their entries."
      whenEmpty="Tags appear once the app stores something with Cache::tags()."
      detail={({ id }) => <TagDetail key={id} name={id} />}
    />
  );
}
