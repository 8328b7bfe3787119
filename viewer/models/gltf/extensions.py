"""What a glTF file holds that is not drawn: a warning, unless the shape itself depends on it."""

from viewer.models.context import ANIMATION_LEFT_OUT, BadModel, ReadContext, quoted
from viewer.models.gltf.document import Json

DRACO, INSTANCING = "KHR_draco_mesh_compression", "EXT_mesh_gpu_instancing"
VISIBILITY = "KHR_node_visibility"
FOLLOWED = {
    DRACO, INSTANCING, VISIBILITY, "KHR_mesh_quantization", "KHR_texture_transform",
    "EXT_texture_webp", "MSFT_texture_dds", "KHR_materials_unlit", "KHR_materials_transmission",
    "KHR_materials_emissive_strength", "KHR_materials_pbrSpecularGlossiness",
    # These change nothing that is seen here.
    "CESIUM_RTC", "KHR_xmp", "KHR_xmp_json_ld", "KHR_animation_pointer",
}  # fmt: skip
ONLY_LOOKS = {
    "material", "materials", "texture", "light", "lights", "technique", "techniques", "blend",
    "packing", "splatting", "outline", "lod", "audio", "interactivity", "selectability",
    "hoverability",
}  # fmt: skip
"""An extension with one of these words in its name leaves the shape as it is."""


def check_left_out(reading: ReadContext, json: Json) -> None:
    required = json.get("extensionsRequired", [])
    for name in required:
        if name not in FOLLOWED and not ONLY_LOOKS.intersection(name.split("_")):
            cause = f"it requires the extension {quoted(name)}, which is not supported"
            raise BadModel(f"{cause}. Export it without that")
    if ignored := sorted({*required, *json.get("extensionsUsed", [])} - FOLLOWED):
        names = ", ".join(ignored)
        reading.warn(f"it is drawn without {names:.300}, and may not look as it should")
    if json.get("animations"):
        reading.warn(ANIMATION_LEFT_OUT)
    if len(scenes := json.get("scenes", [])) > 1:
        reading.warn(f"only the default one of its {len(scenes):,} scenes is shown")
