def render(results, registry): return ""
def sections_of(results, registry): return [], []
