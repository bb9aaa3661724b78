// Each operation is one statement, so it is atomic on any connection. JSON is kept as text, since `jsonb` refuses NUL
// and half a surrogate pair.

/** Workers that start together take turns. Once the tables exist, it needs no right to create any. */
export const SET_UP = `do $$ begin
  if to_regclass('tabagent_entries') is null then
    perform pg_advisory_xact_lock(hashtextextended('tabagent set-up', 0));
    create table if not exists tabagent_sessions (
      id text primary key,
      length integer not null,
      info text not null
    );
    create table if not exists tabagent_entries (
      session_id text not null references tabagent_sessions on delete cascade,
      position integer not null,
      entry text not null,
      primary key (session_id, position)
    );
  end if;
end $$`;

/** Takes the id, the expected length, the new length, the info, and an entry a line. A conflict gives no row. */
const append = (moveHead: string): string => `
  with head as (${moveHead} returning id), added as (
    insert into tabagent_entries (session_id, position, entry)
    select id, $2::integer + number - 1, entry
    from head, unnest(string_to_array($5, chr(10))) with ordinality as lines (entry, number)
  )
  select 1 from head`;

export const APPEND_FIRST = append(`
  insert into tabagent_sessions (id, length, info) values ($1, $3, $4)
  on conflict (id) do update set length = $3, info = $4 where tabagent_sessions.length = 0`);

export const APPEND_NEXT = append("update tabagent_sessions set length = $3, info = $4 where id = $1 and length = $2");

export const READ = `
  select length, position, entry
  from tabagent_sessions left join tabagent_entries on session_id = id and position >= $2
  where id = $1 order by position`;

/** Ordered, since an update moves a row, and sessions of the same time would swap places. */
export const LIST = "select info from tabagent_sessions where starts_with(id, $1) order by id";

export const REMOVE = "delete from tabagent_sessions where id = $1";

/** Advisory locks span a database. The table's number keeps apart the stores in its different schemas. */
const lockKey = (id: string): string => `hashtextextended(${id}, 'tabagent_sessions'::regclass::oid::bigint)`;

export const LOCK_KEY = `select ${lockKey("$1")}::text as key`;

/** Takes a list of ids, and gives a row for each, in order. */
export const LOCK_STATES = `
  select ${lockKey("id")}::text as key, ${lockKey("id")} in (
    select classid::bigint << 32 | objid::bigint from pg_locks
    where locktype = 'advisory' and granted and objsubid = 1
      and database = (select oid from pg_database where datname = current_database())
  ) as "isLocked"
  from unnest($1::text[]) with ordinality as ids (id, number) order by number`;

/** Channels span a database too. */
const CHANNEL = "'tabagent_' || 'tabagent_sessions'::regclass::oid";

export const NOTIFY = `select pg_notify(${CHANNEL}, payload) from unnest($1::text[]) as payload`;

export const HORIZON = "select (txid_snapshot_xmin(txid_current_snapshot()) % 4294967296)::text as horizon";

export const POSITION = `${HORIZON}, ${CHANNEL} as channel`;

/** A row's `xmin` is the transaction that last wrote it, so this needs no column and trusts no clock. */
export const WRITTEN_SINCE = "select id from tabagent_sessions where age(xmin) <= age($1::text::xid)";
