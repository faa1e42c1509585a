"""Which of the ids found in the store the database knows."""

from chartrier.runtime.database.connections import ANY_ID, Database, uuid_array


def known_ids(database: Database, tenant: int, table: str, column: str, ids: list[str]) -> set[str]:
    query = f"SELECT {column} FROM {table} WHERE tenant = %s AND {column} = {ANY_ID}"
    with database.transaction() as tx:
        return {found for (found,) in tx.execute(query, [tenant, uuid_array(ids)])}
