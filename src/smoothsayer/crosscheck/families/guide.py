def guide_tables():
    return []
