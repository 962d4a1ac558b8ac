"""Who someone is and which roles they hold: accounts, sessions and memberships."""
