"""Writers of small files in every format. By default each holds one 1×2×3 tetrahedron."""

import base64
import io
import json
import struct
import zipfile

import DracoPy
import numpy as np
from PIL import Image

VERTICES = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], float)
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
UVS = np.array([[0, 0], [1, 0], [0, 1], [0.25, 0.75]])
PIXELS = [[[255, 0, 0, 255]], [[0, 0, 255, 255]]]  # Red above blue.


def png(pixels=PIXELS):
    file = io.BytesIO()
    Image.fromarray(np.array(pixels, np.uint8)).save(file, "png")
    return file.getvalue()


def join_numbers(values, separator=" "):
    """Return all the numbers in an array as one line of text."""
    return separator.join(map(str, np.ravel(values).tolist()))


def lines(rows, prefix=""):
    """Return one line of text for each row of numbers."""
    return "".join(f"{prefix}{join_numbers(row)}\n" for row in rows)


def binary_stl(vertices=VERTICES, header=b"", colors=(0, 0, 0, 0)):
    facets = [
        struct.pack("<12fH", 0, 0, 1, *vertices[face].ravel(), color)
        for face, color in zip(FACES, colors, strict=True)
    ]
    return header.ljust(80) + struct.pack("<I", len(FACES)) + b"".join(facets)


def text_stl(vertices=VERTICES, name="pièce"):
    facets = "".join(
        f"facet normal 0 0 1\n outer loop\n{lines(vertices[face], '  vertex ')} endloop\nendfacet\n"
        for face in FACES
    )
    return f"solid {name}\n{facets}endsolid {name}\n"


def obj(vertices=VERTICES, faces=FACES):
    return "# pièce\n" + lines(vertices, "v ") + lines([np.add(face, 1) for face in faces], "f ")


def off(vertices=VERTICES, faces=FACES):
    body = lines(vertices) + lines([[len(face), *face] for face in faces])
    return f"OFF\n# pièce\n{len(vertices)} {len(faces)} 0\n{body}"


def ply_header(form, *declarations):
    return "\n".join(["ply", f"format {form} 1.0", "comment pièce", *declarations, "end_header\n"])


def _ply_header(form, kind, vertices, faces):
    return ply_header(
        form,
        f"element vertex {len(vertices)}",
        *(f"property {kind} {axis}" for axis in "xyz"),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
    )


def text_ply(vertices=VERTICES, faces=FACES):
    body = lines(vertices) + lines([[len(face), *face] for face in faces])
    return _ply_header("ascii", "float", vertices, faces) + body


def binary_ply(vertices=VERTICES, faces=FACES, order="<", kind="double"):
    form = "binary_little_endian" if order == "<" else "binary_big_endian"
    body = np.array(vertices, order + kind[0]).tobytes()
    body += b"".join(struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in faces)
    return _ply_header(form, kind, vertices, faces).encode() + body


class Gltf:
    """A glTF builder. Edit `json` and `primitive`, and then call `text` or `glb`."""

    def __init__(self, vertices=VERTICES, faces=FACES):
        self.data = b""
        self.json = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": []}
        self.primitive = {"attributes": {"POSITION": self.accessor(vertices)}}
        if faces is not None:
            self.primitive["indices"] = self.accessor(np.reshape(faces, (-1, 1)), "<u2")
        self.json |= {
            "meshes": [{"primitives": [self.primitive]}],
            "nodes": [{"mesh": 0, "name": "pièce"}],
            "scenes": [{"nodes": [0]}],
        }

    def view(self, data, **fields):
        """Append a buffer view that holds `data`, and return its index."""
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)}
        self.json["bufferViews"].append(view | fields)
        self.data += data + bytes(-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, rows, dtype="<f4", **fields):
        """Append an accessor that holds `rows`, and return its index."""
        rows = np.array(rows, dtype)
        accessor = {
            "bufferView": self.view(rows.tobytes()),
            "count": len(rows),
            "type": ["SCALAR", "VEC2", "VEC3", "VEC4"][rows.shape[1] - 1],
            "componentType": {"i1": 5120, "u1": 5121, "<i2": 5122, "<u2": 5123}.get(dtype, 5126),
        }
        self.json["accessors"].append(accessor | fields)
        return len(self.json["accessors"]) - 1

    def with_texture(self, image=None, **texture_info):
        """Add a material with a base colour texture."""
        self.primitive["attributes"]["TEXCOORD_0"] = self.accessor(UVS)
        self.primitive["material"] = 0
        self.json |= {
            "materials": [
                {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, **texture_info}}}
            ],
            "textures": [{"source": 0}],
            "images": [image or {"bufferView": self.view(png())}],
        }
        return self

    def with_all_maps(self):
        """Add more kinds of map. One has its own transform, and one its own coordinates."""
        self.with_texture()
        self.primitive["attributes"]["TEXCOORD_1"] = self.accessor(UVS[::-1])
        moved = {"KHR_texture_transform": {"offset": [0.5, 0], "scale": [2, 3]}}
        self.json["materials"][0] |= {
            "emissiveFactor": [1, 0.5, 0],
            "emissiveTexture": {"index": 0},
            "normalTexture": {"index": 0, "scale": 2, "extensions": moved},
            "occlusionTexture": {"index": 0, "strength": 0.25, "texCoord": 1},
        }
        return self

    def with_skin(self):
        """Add a morph target and a skin.

        The morph is half of (0, 0, 2). Joint 0 stays still. Joint 1 rotates about z and moves.
        """
        self.primitive["targets"] = [{"POSITION": self.accessor([[0, 0, 2]] * 4)}]
        self.json["meshes"][0]["weights"] = [0.5]
        self.primitive["attributes"] |= {
            "NORMAL": self.accessor([[1, 0, 0]] * 4),
            "JOINTS_0": self.accessor([[0, 1, 9, 9]] * 4, "u1"),
            "WEIGHTS_0": self.accessor([[1 - w, w, 0, 0] for w in (0, 1, 0.5, 0)]),
        }
        binds = np.array([np.eye(4), np.eye(4)])
        binds[:, 3, 0] = -10  # Column by column, so this undoes the hips' move.
        binds = self.accessor(binds.reshape(-1, 4), type="MAT4", count=2)
        self.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": binds}]
        self.json["nodes"] = [
            {"name": "figure", "mesh": 0, "skin": 0, "scale": [0.01] * 3},
            {"name": "hips", "translation": [10, 0, 0], "children": [2]},
            {"name": "arm", "rotation": [0, 0, 0.5**0.5, 0.5**0.5], "translation": [0, 10, 0]},
        ]
        self.json["scenes"] = [{"nodes": [0, 1]}]
        return self

    def with_draco(self):
        """Replace the geometry with a textured, Draco-compressed copy."""
        data = DracoPy.encode(VERTICES, FACES, quantization_bits=20, tex_coord=UVS)
        ids = {
            attribute["attribute_type"]: attribute["unique_id"]
            for attribute in DracoPy.decode(data).attributes
        }
        self.with_texture()
        draco = {
            "bufferView": self.view(data),
            "attributes": {"POSITION": ids[0], "TEXCOORD_0": ids[3]},
        }
        self.primitive["extensions"] = {"KHR_draco_mesh_compression": draco}
        self.json["extensionsRequired"] = ["KHR_draco_mesh_compression"]
        for accessor in self.json["accessors"]:
            del accessor["bufferView"]
        return self

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        buffers = [{"uri": uri, "byteLength": len(self.data)}]
        return json.dumps(self.json | {"buffers": buffers}, indent=1, ensure_ascii=False)

    def glb(self):
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def threemf_object(vertices=VERTICES, faces=FACES, attributes="", properties=("",) * 4):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in vertices)
    triangles = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {more}/>'
        for (a, b, c), more in zip(faces, properties, strict=False)
    )
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="1" name="pièce" {attributes}>{mesh}</object>'


def threemf_part(resources=None, build='<item objectid="1"/>', attributes=""):
    return (
        f'<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" {attributes}>'
        f"<resources>{resources or threemf_object()}</resources><build>{build}</build></model>"
    )


def threemf(part=None, others=None):
    link = '<Relationship Target="/3D/Main.model" Type="http://x/2013/01/3dmodel"/>'
    members = {"_rels/.rels": link, "3D/main.model": part or threemf_part()} | (others or {})
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return file.getvalue()


DAE_INSTANCE = """<instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="s" target="#m"/>
</technique_common></bind_material></instance_geometry>"""


def dae(up="Y_UP", faces=FACES, nodes=None, more="", diffuse="<color>1 0.5 0 1</color>"):
    def source(name, rows, letters):
        params = "".join(f'<param name="{letter}" type="float"/>' for letter in letters)
        return f"""<source id="{name}">
<float_array id="{name}a" count="{rows.size}">{join_numbers(rows)}</float_array><technique_common>
<accessor source="#{name}a" count="4" stride="{len(letters)}">{params}</accessor>
</technique_common></source>"""

    nodes = nodes or f'<node id="pièce" name="pièce">{DAE_INSTANCE}</node>'
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.0254" name="inch"/><up_axis>{up}</up_axis></asset>
<library_images><image id="i"><init_from>my%20skin.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><technique sid="t">
<phong><diffuse>{diffuse}</diffuse></phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>{source("p", VERTICES, "XYZ")}{source("t", UVS, "ST")}
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="{len(faces)}" material="s"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#t" offset="0" set="0"/>
<p>{join_numbers(faces)}</p></triangles>{more}
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#w"/></scene></COLLADA>
"""


def _fbx_records(z_up, faces, picture, line):
    """Return the file's records, each as (name, values, children)."""

    def properties(*rows):
        return ("Properties70", [], [("P", list(row), []) for row in rows])

    def fields(**values):
        return [(name, [value], []) for name, value in values.items()]

    axes = {"UpAxis": 2, "FrontAxis": 1, "FrontAxisSign": -1} if z_up else {"UpAxis": 1}
    settings = [(name, "int", "Integer", "", value) for name, value in axes.items()]
    indices = np.array(faces, "<i4")
    indices[:, -1] = ~indices[:, -1]
    uvs = fields(MappingInformationType="ByVertice", ReferenceInformationType="Direct", UV=UVS)
    layer = [("LayerElement", [], fields(Type="LayerElementUV", TypedIndex=0))]
    geometry = fields(Vertices=VERTICES, PolygonVertexIndex=indices)
    geometry += [("LayerElementUV", [0], uvs), ("Layer", [0], layer)]
    slots = fields(MappingInformationType="AllSame", ReferenceInformationType="IndexToDirect")
    geometry += [("LayerElementMaterial", [0], slots + fields(Materials=np.zeros(1, "<i4")))]
    layer += [("LayerElement", [], fields(Type="LayerElementMaterial", TypedIndex=0))]
    orange = properties(("DiffuseColor", "Color", "", "A", 1.0, 0.5, 0.0))
    objects = [
        ("Geometry", [np.int64(1), "Geometry::g", "Mesh"], geometry),
        ("Model", [np.int64(2), "Model::pièce", "Mesh"], fields(Version=232)),
        ("Material", [np.int64(3), "Material::m", ""], [*fields(ShadingModel="phong"), orange]),
    ]
    links = [("OO", 2, 0), ("OO", 1, 2), ("OO", 3, 2)]
    if picture:
        name = fields(RelativeFilename="maps\\skin.png")
        objects += [
            ("Video", [np.int64(5), "Video::v", "Clip"], name + fields(Content=picture)),
            ("Texture", [np.int64(4), "Texture::t", ""], name),
        ]
        links += [("OP", 4, 3, "DiffuseColor"), ("OO", 5, 4)]
    if line:
        points = fields(Points=VERTICES, PointsIndex=np.array([0, 1, -3], "<i4"))
        objects += [
            ("Geometry", [np.int64(6), "Geometry::l", "Line"], points),
            ("Model", [np.int64(7), "Model::wire", "Line"], fields(Version=232)),
        ]
        links += [("OO", 7, 0), ("OO", 6, 7)]
    return [
        ("FBXHeaderExtension", [], fields(FBXVersion=7400)),
        (
            "GlobalSettings",
            [],
            [properties(*settings, ("UnitScaleFactor", "double", "", "", 2.54))],
        ),
        ("Objects", [], objects),
        (
            "Connections",
            [],
            [("C", [k, np.int64(a), np.int64(b), *r], []) for k, a, b, *r in links],
        ),
    ]


def text_fbx(z_up=False, faces=FACES, picture=None, line=False):
    def value(item):
        if isinstance(item, np.ndarray):
            return f"*{item.size} {{\na: {join_numbers(item, ',')}\n}}"
        if isinstance(item, bytes):
            return f',\n"{base64.b64encode(item).decode()}"'
        return f'"{item}"' if isinstance(item, str) else str(item)

    def record(name, values, children):
        inner = " {\n" + "".join(record(*child) for child in children) + "}" if children else ""
        return f"{name}: {', '.join(map(value, values))}{inner}\n"

    records = _fbx_records(z_up, faces, picture, line)
    return "; FBX 7.4.0 project file\n" + "".join(record(*fields) for fields in records)


def binary_fbx(z_up=False, faces=FACES, picture=None, line=False):
    def value(item):
        if isinstance(item, np.ndarray):
            kind = b"d" if item.dtype == float else b"i"
            return kind + struct.pack("<III", item.size, 0, item.nbytes) + item.tobytes()
        if isinstance(item, str):
            text = "\0\1".join(reversed(item.split("::"))).encode()
            return b"S" + struct.pack("<I", len(text)) + text
        if isinstance(item, bytes):
            return b"R" + struct.pack("<I", len(item)) + item
        kind, code = {np.int64: (b"L", "<q"), int: (b"I", "<i"), float: (b"D", "<d")}[type(item)]
        return kind + struct.pack(code, item)

    def records(start, items):
        data = b""
        for name, values, children in items:
            packed = b"".join(map(value, values))
            end = start + len(data) + 13 + len(name) + len(packed)
            inner = records(end, children) if children else b""
            data += struct.pack("<IIIB", end + len(inner), len(values), len(packed), len(name))
            data += name.encode() + packed + inner
        return data + bytes(13)

    header = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    return header + records(len(header), _fbx_records(z_up, faces, picture, line))


def threeds(faces=FACES, texture=b""):
    def chunk(kind, *bodies):
        return struct.pack("<HI", kind, 6 + sum(map(len, bodies))) + b"".join(bodies)

    def table(rows, dtype):
        return struct.pack("<H", len(rows)) + np.array(rows, dtype).tobytes()

    name, paint = "pièce\0".encode("cp1252"), "doré\0".encode("cp1252")
    maps = chunk(0xA200, chunk(0xA300, texture + b"\0")) if texture else b""
    material = chunk(0xAFFF, chunk(0xA000, paint), chunk(0xA020, chunk(0x11, b"\xff\x80\0")), maps)
    painted = chunk(0x4130, paint, table(range(len(faces)), "<u2"))
    mesh = chunk(
        0x4100,
        chunk(0x4110, table(VERTICES, "<f4")),
        chunk(0x4140, table(UVS, "<f4")),
        chunk(0x4120, table(np.pad(faces, ((0, 0), (0, 1))), "<u2"), painted),
    )
    keys = chunk(0xB000, chunk(0xB002, chunk(0xB010, name, struct.pack("<HHh", 0, 0, -1))))
    return chunk(0x4D4D, chunk(0x3D3D, material, chunk(0x4000, name, mesh)), keys)


def gltf_1(binary=False):
    """Return a glTF 1.0 file of a textured tetrahedron with interleaved vertices."""
    picture = png()
    vertices = np.hstack([VERTICES, UVS]).astype("<f4").tobytes()
    data = vertices + FACES.astype("<u2").tobytes() + picture
    buffer = "binary_glTF" if binary else "data"

    def uri(data):
        return "data:," if binary else "data:;base64," + base64.b64encode(data).decode()

    def accessor(view, offset, stride, component, count, kind):
        keys = "bufferView", "byteOffset", "byteStride", "componentType", "count", "type"
        return dict(zip(keys, (view, offset, stride, component, count, kind), strict=True))

    spans = {"vertices": (0, 80), "faces": (80, 24), "picture": (104, len(picture))}
    embedded = {"extensions": {"KHR_binary_glTF": {"bufferView": "picture"}}} if binary else {}
    attributes = {"POSITION": "xyz", "TEXCOORD_0": "uv"}
    document = {
        "asset": {"version": "1.0"},
        "buffers": {buffer: {"uri": uri(data), "byteLength": len(data)}},
        "bufferViews": {
            name: {"buffer": buffer, "byteOffset": start, "byteLength": length}
            for name, (start, length) in spans.items()
        },
        "accessors": {
            "ijk": accessor("faces", 0, 0, 5123, 12, "SCALAR"),
            "uv": accessor("vertices", 12, 20, 5126, 4, "VEC2"),
            "xyz": accessor("vertices", 0, 20, 5126, 4, "VEC3"),
        },
        "images": {"i": {"uri": uri(picture)} | embedded},
        "samplers": {"s": {}},
        "textures": {"t": {"source": "i", "sampler": "s"}},
        "materials": {"paint": {"values": {"diffuse": "t", "shininess": 10}}},
        "meshes": {
            "m": {"primitives": [{"attributes": attributes, "indices": "ijk", "material": "paint"}]}
        },
        "nodes": {"top": {"children": ["n"]}, "n": {"name": "pièce", "meshes": ["m"]}},
        "scenes": {"all": {"nodes": ["top"]}},
        "scene": "all",
    }
    text = json.dumps(document, indent=1, ensure_ascii=False)
    if not binary:
        return text
    text = text.encode() + b" " * (-len(text.encode()) % 4)
    return struct.pack("<4s4I", b"glTF", 1, 20 + len(text) + len(data), len(text), 0) + text + data


def step():
    """Return a STEP file of the tetrahedron as an orange solid with flat faces, in millimetres."""
    entities = []

    def add(text):
        entities.append(f"#{len(entities) + 1}={text};")
        return f"#{len(entities)}"

    def triple(kind, values):
        return add(f"{kind}('',({','.join(f'{value:.6f}' for value in values)}))")

    points = [triple("CARTESIAN_POINT", 1000 * vertex) for vertex in VERTICES]
    faces = []
    for a, b, c in FACES:
        along = VERTICES[b] - VERTICES[a]
        normal = np.cross(along, VERTICES[c] - VERTICES[a])
        axes = f"{points[a]},{triple('DIRECTION', normal)},{triple('DIRECTION', along)}"
        placement = add(f"AXIS2_PLACEMENT_3D('',{axes})")
        plane, loop = add(f"PLANE('',{placement})"), f"{points[a]},{points[b]},{points[c]}"
        loop = add(f"POLY_LOOP('',({loop}))")
        bound = add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        faces.append(add(f"FACE_SURFACE('',({bound}),{plane},.T.)"))
    shell = add(f"CLOSED_SHELL('',({','.join(faces)}))")
    solid = add(f"FACETED_BREP('',{shell})")
    unit = add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
    space = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))"
        "REPRESENTATION_CONTEXT('',''))"
    )
    shape = add(f"FACETED_BREP_SHAPE_REPRESENTATION('',({solid}),{space})")
    use = add("APPLICATION_CONTEXT('')")
    context = add(f"PRODUCT_CONTEXT('',{use},'mechanical')")
    product = add(f"PRODUCT('pièce','pièce','',({context}))")
    version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    context = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{use},'design')")
    part = add(f"PRODUCT_DEFINITION('design','',{version},{context})")
    part = add(f"PRODUCT_DEFINITION_SHAPE('','',{part})")
    add(f"SHAPE_DEFINITION_REPRESENTATION({part},{shape})")
    style = add("COLOUR_RGB('',1.,0.5,0.)")
    for wrapper in (
        "FILL_AREA_STYLE_COLOUR('',%s)", "FILL_AREA_STYLE('',(%s))", "SURFACE_STYLE_FILL_AREA(%s)",
        "SURFACE_SIDE_STYLE('',(%s))", "SURFACE_STYLE_USAGE(.BOTH.,%s)",
        "PRESENTATION_STYLE_ASSIGNMENT((%s))", f"STYLED_ITEM('',(%s),{solid})",
        f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(%s),{space})",
    ):  # fmt: skip
        style = add(wrapper % style)
    header = (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
        "FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;"
    )
    return "\n".join([header, *entities, "ENDSEC;", "END-ISO-10303-21;\n"])


POINTS = VERTICES + 0.5
COLORS = [[255, 0, 0], [0, 128, 0], [10, 20, 30], [0, 0, 255]]


def pcd(form, points=POINTS):
    """Return a PCD file with padding between fields and colours in a float, as PCL writes it."""
    rows = np.zeros(len(points), [("xyz", "<f4", 3), ("_", "u1", 4), ("rgb", "<u4")])
    rows["xyz"], rows["rgb"] = points, np.dot(COLORS, [1 << 16, 1 << 8, 1])
    header = (
        "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z _ rgb\nSIZE 4 4 4 1 4\nTYPE F F F U F\n"
        f"COUNT 1 1 1 4 1\nWIDTH 2\nHEIGHT 2\nPOINTS 4\nDATA {form}\n"
    ).encode()
    if form == "ascii":
        columns = [rows["xyz"], rows["_"], rows["rgb"].copy().view("<f4")]
        return (
            header + "".join(f"{join_numbers(row)}\n" for row in np.column_stack(columns)).encode()
        )
    if form == "binary":
        return header + rows.tobytes()
    # Two runs of literals; one zero, and 15 more copied from just behind; the colours.
    xyz = rows["xyz"].T.tobytes()
    compressed = b"\x1f" + xyz[:32] + b"\x0f" + xyz[32:] + b"\0\0" + b"\xe0\x06\0"
    compressed += b"\x0f" + rows["rgb"].tobytes()
    return header + struct.pack("<II", len(compressed), rows.nbytes) + compressed


def las(withheld=()):
    """Return a LAS 1.2 file with colours, in millimetres from an offset, written without laspy."""
    header = b"LASF" + bytes(20) + b"\1\2" + bytes(68)
    header += struct.pack("<HIIBHI20x", 227, 227, 0, 2, 26, len(POINTS))
    header += struct.pack("<6d48x", *[0.001] * 3, 0.5, 0.5, 0.5)
    return header + b"".join(
        struct.pack(
            "<3iHBB4x3H", *xyz, 7, 9, 128 if index in withheld else 0, *np.multiply(rgb, 257)
        )
        for index, (xyz, rgb) in enumerate(zip((VERTICES * 1000).astype(int), COLORS, strict=True))
    )


SPLAT = ply_header(
    "ascii",
    "element vertex 2",
    *(f"property float {name}" for name in (*"xyz", "f_dc_0", "f_dc_1", "f_dc_2", "opacity")),
) + lines([[0, 0, 0, -1.7725, 1.7725, 0.01, 5], [1, 1, 1, 9, -9, 0.8862, 5]])
CLOUDS = {
    "a.xyz": lines(np.hstack([POINTS, COLORS])).encode(),
    "a.pts": ("4\n" + lines(np.hstack([POINTS, [[-900]] * 4, COLORS]))).encode(),
    "text.pcd": pcd("ascii"),
    "binary.pcd": pcd("binary"),
    "compressed.pcd": pcd("binary_compressed"),
    "a.las": las(),
}
TEXTS = {
    "old.gltf": gltf_1(),
    "a.step": step(),
    "text.stl": text_stl(),
    "a.obj": obj(),
    "text.ply": text_ply(),
    "a.off": off(),
    "a.gltf": Gltf().with_texture().text(),
    "a.dae": dae(),
    "text.fbx": text_fbx(),
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "binary.stl": binary_stl(),
    "binary.ply": binary_ply(),
    "a.glb": Gltf().with_texture().glb(),
    "draco.glb": Gltf().with_draco().glb(),
    "a.3mf": threemf(),
    "binary.fbx": binary_fbx(picture=png()),
    "a.3ds": threeds(),
    "old.glb": gltf_1(binary=True),
}
NATIVE = {"a.dae", "text.fbx", "binary.fbx", "a.3ds", "draco.glb", "a.step"}
"""These start a child process, so tests try fewer forms of them."""
